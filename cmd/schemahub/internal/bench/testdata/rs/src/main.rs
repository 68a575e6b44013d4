//! The jsonschema-rs baseline. It answers the same lines as ajv.js, and 0 for a schema or a document that it does not take.
use serde_json::Value;
use std::time::{Duration, Instant};

fn rounds_per_second(validator: &jsonschema::Validator, documents: &[Vec<u8>], time: Duration) -> f64 {
    let start = Instant::now();
    let mut rounds = 0.0;
    while start.elapsed() < time {
        for _ in 0..10 {
            for bytes in documents {
                if !serde_json::from_slice(bytes).is_ok_and(|value: Value| validator.is_valid(&value)) {
                    return 0.0;
                }
            }
            rounds += 1.0;
        }
    }
    rounds / start.elapsed().as_secs_f64()
}

fn main() {
    let mut validator = None;
    let mut documents = Vec::new();
    for line in std::io::stdin().lines() {
        let request: Value = serde_json::from_str(&line.unwrap()).unwrap();
        if let Some(texts) = request["Documents"].as_array() {
            let schema: Value = serde_json::from_str(request["Schema"].as_str().unwrap()).unwrap();
            validator = jsonschema::options().should_validate_formats(true).build(&schema).ok();
            documents = texts.iter().map(|text| text.as_str().unwrap().into()).collect();
        }
        let time = Duration::from_millis(request["Milliseconds"].as_u64().unwrap());
        println!("{}", validator.as_ref().map_or(0.0, |v| rounds_per_second(v, &documents, time)));
    }
}
