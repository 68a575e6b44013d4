# A schema may be written in YAML. It is served as JSON.
$schema: https://json-schema.org/draft/2020-12/schema
title: Product
description: Something that the shop sells.
type: object
properties:
  sku:
    $ref: ../common/types.schema.json#/$defs/sku
  name:
    type: string
    minLength: 1
  price:
    $ref: ../common/types.schema.json#/$defs/amount
  currency:
    $ref: ../common/types.schema.json#/$defs/currency
  tags:
    type: array
    items: {type: string}
    uniqueItems: true
required: [sku, name, price, currency]
additionalProperties: false
