import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedReader;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import org.apache.avro.ParseContext;
import org.apache.avro.Schema;
import org.apache.avro.SchemaParser;
import org.apache.avro.idl.IdlFile;
import org.apache.avro.idl.IdlReader;

/** Compiles IDL with Apache Avro, and says where the result differs from a bundle of the same file. */
public class IdlJudge {
  public static void main(String[] args) throws Exception {
    ObjectMapper json = new ObjectMapper();
    BufferedReader in = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
    for (String line; (line = in.readLine()) != null; ) {
      JsonNode question = json.readTree(line);
      ObjectNode answer = json.createObjectNode();
      try {
        ParseContext context = new ParseContext();
        IdlFile file = new IdlReader(context).parse(Path.of(question.get("Path").asText()));
        context.commit();
        context.resolveAllSchemas();
        Schema theirs = context.getNamedSchema(question.get("Type").asText());
        answer.put("Theirs", theirs.toString());
        if (!question.get("Bundle").asText().isEmpty()) {
          answer.put("Ours", new SchemaParser().parse(question.get("Bundle").asText()).mainSchema().toString());
        }
      } catch (Exception refusal) {
        answer.put("Refusal", String.valueOf(refusal));
      }
      System.out.write(json.writeValueAsBytes(answer));
      System.out.println();
    }
  }
}
