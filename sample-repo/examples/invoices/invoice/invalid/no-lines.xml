<invoice xmlns="urn:example:shop:invoices" order="ord-1001">
  <issued>2026-03-02</issued>
</invoice>
