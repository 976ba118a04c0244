<?xml version="1.0" encoding="UTF-8"?>
<!-- A user's application. check-packaging copies it, fills in its name and the two versions, and picks a profile. -->
<project xmlns="http://maven.apache.org/POM/4.0.0" xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"
         xsi:schemaLocation="http://maven.apache.org/POM/4.0.0 https://maven.apache.org/xsd/maven-4.0.0.xsd">
  <modelVersion>4.0.0</modelVersion>

  <parent>
    <groupId>org.springframework.boot</groupId>
    <artifactId>spring-boot-starter-parent</artifactId>
    <version>BOOT_VERSION</version>
    <relativePath/>
  </parent>

  <groupId>example</groupId>
  <artifactId>APPLICATION_NAME</artifactId>
  <version>1</version>

  <dependencies>
    <dependency>
      <groupId>io.nearcache</groupId>
      <artifactId>near-cache-spring-boot-starter</artifactId>
      <version>STARTER_VERSION</version>
    </dependency>
  </dependencies>

  <build>
    <finalName>consumer</finalName>
    <plugins>
      <plugin>
        <groupId>org.springframework.boot</groupId>
        <artifactId>spring-boot-maven-plugin</artifactId>
      </plugin>
    </plugins>
  </build>

  <profiles>
    <profile>
      <id>web</id>
      <activation>
        <file>
          <exists>${basedir}/web.profile</exists>
        </file>
      </activation>
      <dependencies>
        <dependency>
          <groupId>org.springframework.boot</groupId>
          <artifactId>spring-boot-starter-webmvc</artifactId>
        </dependency>
        <dependency>
          <groupId>org.springframework.boot</groupId>
          <artifactId>spring-boot-starter-actuator</artifactId>
        </dependency>
      </dependencies>
    </profile>
    <profile>
      <id>jcache</id>
      <activation>
        <file>
          <exists>${basedir}/jcache.profile</exists>
        </file>
      </activation>
      <dependencies>
        <dependency>
          <groupId>io.nearcache</groupId>
          <artifactId>near-cache-jcache</artifactId>
          <version>STARTER_VERSION</version>
        </dependency>
      </dependencies>
    </profile>
    <profile>
      <id>jdbc</id>
      <activation>
        <file>
          <exists>${basedir}/jdbc.profile</exists>
        </file>
      </activation>
      <dependencies>
        <dependency>
          <groupId>io.nearcache</groupId>
          <artifactId>near-cache-jdbc</artifactId>
          <version>STARTER_VERSION</version>
        </dependency>
        <dependency>
          <groupId>org.springframework.boot</groupId>
          <artifactId>spring-boot-starter-jdbc</artifactId>
        </dependency>
        <dependency>
          <groupId>com.h2database</groupId>
          <artifactId>h2</artifactId>
        </dependency>
      </dependencies>
    </profile>
  </profiles>
</project>
