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
  orders: {description: "An order's life, from checkout to delivery."}

schemas:
  orders/placed:
    labels: {team: checkout}
    attributes: {retention: 30d}
  orders/shipped:
    labels: {team: warehouse}
