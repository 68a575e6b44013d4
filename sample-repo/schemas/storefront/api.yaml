openapi: 3.1.0
info:
  title: Storefront API
  description: What the shop's web pages call.
  version: "1"
paths:
  /baskets:
    post:
      requestBody:
        content:
          application/json:
            schema: {$ref: "#/components/schemas/Basket"}
      responses:
        "204": {description: The basket is saved.}
components:
  schemas:
    Basket:
      type: object
      required: [skus]
      properties:
        skus:
          type: array
          items: {$ref: "../common/types.schema.json#/$defs/sku"}
