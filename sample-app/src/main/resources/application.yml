spring:
  application.name: catalogue
  cache.cache-names: products
  mvc.problemdetails.enabled: true
  sql.init.mode: always

server:
  address: 127.0.0.1

nearcache:
  # The first calls of two cold JVMs on one busy machine can take longer than the default second.
  remote-timeout: 3s
  caches:
    products:
      time-to-live: 10m
      eviction.size: 1000
  http:
    enabled: true
    mode: divided
    paths: /downloads/**

management:
  endpoints.web.exposure.include: health, info, metrics, caches, nearcache
  endpoint:
    # The page drops near copies and clears the cache. Grant this only where the endpoint is secured, or on loopback.
    nearcache: {access: unrestricted, show-keys: always}
    health:
      show-details: always
      status.order: down, out-of-service, degraded, up, unknown
  info.env.enabled: true

# The profiles a and b are two instances that share one database and form one cluster.
---
spring:
  config.activate.on-profile: a | b
  datasource.url: jdbc:h2:file:./target/sample-data/catalogue;AUTO_SERVER=TRUE
nearcache.hazelcast:
  cluster-name: catalogue
  members: 127.0.0.1:5701, 127.0.0.1:5702
---
spring.config.activate.on-profile: a
server.port: 8080
nearcache.hazelcast.port: 5701
info.instance: {name: A, peer-name: B, peer-port: 8081}
---
spring.config.activate.on-profile: b
server.port: 8081
nearcache.hazelcast.port: 5702
info.instance: {name: B, peer-name: A, peer-port: 8080}
