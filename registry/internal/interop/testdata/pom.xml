<!-- Lets Maven fetch Apache Avro, in the version that -Davro.version gives, for the judges. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>schemahub</groupId>
  <artifactId>judges</artifactId>
  <version>1</version>
  <dependencies>
    <dependency>
      <groupId>org.apache.avro</groupId>
      <artifactId>avro</artifactId>
      <version>${avro.version}</version>
    </dependency>
  </dependencies>
  <profiles>
    <profile>
      <!-- The IDL compiler became an artifact of its own in 1.12. -->
      <id>idl</id>
      <dependencies>
        <dependency>
          <groupId>org.apache.avro</groupId>
          <artifactId>avro-idl</artifactId>
          <version>${avro.version}</version>
        </dependency>
      </dependencies>
    </profile>
  </profiles>
</project>
