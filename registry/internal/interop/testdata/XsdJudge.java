import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.StringReader;
import java.nio.charset.StandardCharsets;
import javax.xml.XMLConstants;
import javax.xml.transform.stream.StreamSource;
import javax.xml.validation.SchemaFactory;
import javax.xml.validation.Validator;
import org.xml.sax.SAXException;

/** Validates with the JDK's Xerces. xsd_test.go defines the lines that it reads and writes. */
public class XsdJudge {
    static final ObjectMapper JSON = new ObjectMapper();

    public static void main(String[] arguments) throws IOException, SAXException {
        SchemaFactory factory = SchemaFactory.newDefaultInstance();
        factory.setProperty(XMLConstants.ACCESS_EXTERNAL_SCHEMA, "");
        factory.setProperty(XMLConstants.ACCESS_EXTERNAL_DTD, "");
        // Where Xerces cannot count, it unrolls a bound, which can take it minutes. It refuses past this.
        factory.setProperty("jdk.xml.maxOccurLimit", "1000");
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            System.out.write(JSON.writeValueAsBytes(answer(factory, JSON.readTree(line))));
        }
        System.out.flush();
    }

    static ObjectNode answer(SchemaFactory factory, JsonNode question) throws IOException {
        ObjectNode answer = JSON.createObjectNode();
        try {
            for (String side : new String[] {"writer", "reader"}) {
                Validator validator = factory.newSchema(source(question.get(side))).newValidator();
                ArrayNode verdicts = answer.putArray(side);
                for (JsonNode document : question.get("documents")) {
                    verdicts.add(isValid(validator, document));
                }
            }
        } catch (SAXException | RuntimeException | StackOverflowError refusal) {
            answer.put("refused", refusal.toString());
        }
        return answer;
    }

    static boolean isValid(Validator validator, JsonNode document) throws IOException, SAXException {
        try {
            validator.validate(source(document));
            return true;
        } catch (SAXException fault) {
            // Xerces unrolls a large bound when it is first needed, and gives up past its limit.
            if (fault.getMessage().contains("Current configuration of the parser")) {
                throw fault;
            }
            return false;
        }
    }

    static StreamSource source(JsonNode text) {
        return new StreamSource(new StringReader(text.asText()));
    }
}
