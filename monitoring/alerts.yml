# Prometheus rules for Near Cache. List this file under rule_files.
groups:
  - name: near-cache
    rules:
      - alert: NearCacheDegraded
        expr: nearcache_degraded == 1
        for: 2m
        labels: {severity: warning}
        annotations:
          summary: "{{ $labels.instance }} is out of step with its cluster"
          description: >-
            The database takes more reads, and other instances may not learn of this one's writes. Read the cause in
            /actuator/health, and repair the cluster or the network. Do not restart the application: that loses its pending writes.
      - alert: NearCacheStaleEntry
        expr: increase(nearcache_entries_stale_total[15m]) > 0
        labels: {severity: warning}
        annotations:
          summary: "A near copy of {{ $labels.cache }} differed from the cluster"
          description: The audit has dropped it. Look for code that writes to the nearcache.* maps directly.
      - alert: NearCacheNotCaching
        expr: rate(nearcache_entries_unreadable_total[5m]) + rate(nearcache_results_uncacheable_total[5m]) > 0
        for: 30m
        labels: {severity: warning}
        annotations:
          summary: "Some results of {{ $labels.cache }} are not cached"
          description: >-
            The field problem of /actuator/nearcache/{name}, or the log, names the class and the fix. Unreadable entries are normal
            during the deploy that replaces 0.2, and during one that changes a value class under the same version.
      - alert: NearCacheBypassed
        expr: nearcache_bypassed == 1
        for: 4h
        labels: {severity: info}
        annotations:
          summary: "{{ $labels.cache }} is still bypassed"
          description: A bypass outlasts deploys. Send the action resume to /actuator/nearcache/{name}.
