# A lone member on a free loopback port.
hazelcast:
  cluster-name: dev
  properties:
    hazelcast.phone.home.enabled: false
    hazelcast.socket.bind.any: false
    hazelcast.wait.seconds.before.join: 0
  metrics:
    enabled: false
  network:
    port:
      port: 0
    interfaces:
      enabled: true
      interfaces: [127.0.0.1]
    join:
      auto-detection:
        enabled: false
      multicast:
        enabled: false
