<invoice xmlns="urn:example:shop:invoices" order="ord-1001">
  <issued>2026-03-02</issued>
  <line><sku>MUG-001</sku><quantity>2</quantity><price>12.00</price></line>
</invoice>
