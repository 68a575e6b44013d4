edition: 2

id: shop
name: Example shop
description: The events and documents that the shop's services exchange.

defaults:
  validation: true
  assertformats: true
  compatibility: backward

groups:
  catalog: {description: What the shop sells.}
  common: {description: Definitions that the other groups share.}
  customers: {description: Accounts and their owners.}
  events: {description: Rules for the envelopes of events., profile: attrschema}
  invoices: {description: What accounting receives.}
  loyalty: {description: Points and rewards.}
  orders: {description: "An order's life, from checkout to delivery."}
  payments: {description: Money taken and given back.}
  reviews: {description: What customers say about products.}
  storefront: {description: The HTTP API behind the shop's pages.}
  taxonomy: {description: Terms that must also work in OpenAPI and Kubernetes., profile: taxonomy}
  warehouse: {description: Stock and where it is.}

series:
  - {path: "schemas/reviews/{name}-{version}.schema.json"}

schemas:
  orders/placed:
    labels: {team: checkout}
    attributes: {retention: 30d}
  orders/shipped:
    labels: {team: warehouse}

subjects:
  orders-value: orders/placed
  payments-value: payments/captured
  stock-value: warehouse/stock-moved

events:
  - {type: com.example.order.placed, schema: orders/placed}
  - {type: com.example.order.shipped, schema: orders/shipped}
  - {type: com.example.payment.captured, schema: payments/captured}
  - {type: com.example.stock.moved, schema: warehouse/stock-moved}
  - {type: "com.example.*", attrschema: events/shop-attributes}
