import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import java.io.BufferedReader;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.InputStreamReader;
import java.nio.charset.StandardCharsets;
import org.apache.avro.Schema;
import org.apache.avro.generic.GenericDatumReader;
import org.apache.avro.generic.GenericDatumWriter;
import org.apache.avro.io.BinaryEncoder;
import org.apache.avro.io.DecoderFactory;
import org.apache.avro.io.EncoderFactory;

/** Writes data with one schema and reads it with another. avro_test.go defines the lines that it reads and writes. */
public class AvroJudge {
    static final ObjectMapper JSON = new ObjectMapper();

    public static void main(String[] arguments) throws IOException {
        BufferedReader lines = new BufferedReader(new InputStreamReader(System.in, StandardCharsets.UTF_8));
        for (String line = lines.readLine(); line != null; line = lines.readLine()) {
            System.out.write(JSON.writeValueAsBytes(answer(JSON.readTree(line))));
        }
        System.out.flush();
    }

    static ObjectNode answer(JsonNode question) throws IOException {
        ObjectNode answer = JSON.createObjectNode();
        Schema writer;
        Schema reader;
        try {
            writer = new Schema.Parser().parse(question.get("writer").asText());
            reader = new Schema.Parser().parse(question.get("reader").asText());
        } catch (RuntimeException refusal) {
            return answer.put("refused", refusal.toString());
        }
        ArrayNode written = answer.putArray("written");
        for (JsonNode datum : question.get("data")) {
            byte[] record = write(writer, datum.asText());
            written.add(record);
            try {
                new GenericDatumReader<>(writer, reader).read(null, DecoderFactory.get().binaryDecoder(record, null));
            } catch (RuntimeException | IOException failure) {
                answer.put("failure", failure.toString());
            }
        }
        return answer;
    }

    static byte[] write(Schema schema, String json) throws IOException {
        Object value = new GenericDatumReader<>(schema).read(null, DecoderFactory.get().jsonDecoder(schema, json));
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        BinaryEncoder encoder = EncoderFactory.get().directBinaryEncoder(bytes, null);
        new GenericDatumWriter<>(schema).write(value, encoder);
        return bytes.toByteArray();
    }
}
