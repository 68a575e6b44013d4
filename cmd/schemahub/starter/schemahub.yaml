# Every key is optional. `schemahub lint` checks this file.

edition: 3                        # the rules that give ids and versions; it cannot be lowered

# id: acme                        # the registry's id; also name, description, labels

defaults:                         # a group overrides these, and a schema its group
  validation: true                # never serve a version that is not a valid schema
  # compatibility: backward       # what `schemahub check` assumes; or none, forward, full, *_transitive
  # compatibilityauthority: server  # also withhold a breaking version that gets merged
  # assertformats: true           # check "format" in every draft of JSON Schema

# exclude: ["legacy/**"]

# schemas:
#   orders/placed:
#     labels: {team: checkout}
#     deprecated: {removal: 2030-01-01T00:00:00Z, alternative: orders/placed.v2}

# events:                         # for events that do not name their own schemas
#   - {type: com.example.order.placed, schema: orders/placed}

# subjects:                       # for Kafka's serializers, at /confluent
#   orders-value: orders/placed

# waivers:                        # a failed `schemahub check` prints the line to paste here
