# Prometheus alerts for JVMs that run Heddle with metrics=PORT. Name this file under rule_files.
groups:
  - name: heddle
    rules:
      - alert: HeddleFinding
        expr: heddle_findings > 0
        labels:
          severity: warning
        annotations:
          summary: "{{ $labels.instance }} has findings for {{ $labels.property }}"
          description: The JVM's report names their lines. Mend the code, or accept them with suppress=.

      - alert: HeddleIncomplete
        expr: heddle_complete == 0
        labels:
          severity: warning
        annotations:
          summary: "Heddle has lost actions on {{ $labels.instance }}"
          description: Until the JVM restarts, no finding does not mean no fault. The report gives the cause.

      - alert: HeddleLagging
        expr: heddle_lag_seconds > 5
        for: 2m
        labels:
          severity: warning
        annotations:
          summary: "Heddle's analysis is {{ $value | humanizeDuration }} behind on {{ $labels.instance }}"
          description: Full buffers stall the program, or lose actions under overflow=drop. Narrow include=, or give the JVM a spare core.
