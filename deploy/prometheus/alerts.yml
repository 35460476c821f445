# Alert rules for Prometheus. Scrape the estimator's --metrics address as the job "ionwatch".
# docs/operations.md says what to do about each.
groups:
  - name: ionwatch
    rules:
      - alert: EstimatorDown
        expr: up{job="ionwatch"} == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "The estimator does not answer; users fall back to the threat model."}
      - alert: FeedStalled
        expr: ionwatch_epoch_age_seconds > 90 or increase(ionwatch_epochs_total[3m]) == 0
        for: 1m
        labels: {severity: critical}
        annotations: {summary: "No epoch is being published."}
      - alert: TooFewStations
        expr: sum by (instance) (ionwatch_station_state{state="REPORTING"}) < 3
        for: 5m
        labels: {severity: critical}
        annotations: {summary: "Fewer than three stations report, so no front can be measured."}
      - alert: RecordFailing
        expr: max_over_time(ionwatch_record_failing[5m]) == 1
        labels: {severity: critical}
        annotations: {summary: "The record cannot be written; the agents' spools are filling."}
      - alert: StationSilent
        expr: ionwatch_station_state{state="SILENT"} == 1
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.station }} sends nothing."}
      - alert: StationLate
        expr: ionwatch_station_state{state="LATE"} == 1
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.station }}'s reports come too late, or are wrongly dated."}
      - alert: StationExcluded
        expr: ionwatch_station_fault == 1
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.station }} is left out: {{ $labels.fault }}."}
      - alert: StationWithoutRates
        expr: rate(ionwatch_station_usable_rates_total[10m]) == 0 and rate(ionwatch_station_reports_total[10m]) > 0
        for: 10m
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.station }} reports, but has no orbits or no second frequency."}
      - alert: ReportsLost
        expr: increase(ionwatch_station_lost_reports_total[1h]) > 0
        labels: {severity: warning}
        annotations: {summary: "{{ $labels.station }}'s agent had no room to keep its reports."}
      - alert: KeysRefused
        expr: >-
          increase(ionwatch_refused_agents_total[15m]) + increase(ionwatch_refused_subscribers_total[15m])
          + increase(ionwatch_impostor_messages_total[15m]) > 0
        labels: {severity: warning}
        annotations: {summary: "Someone uses a key that is unknown, revoked or another station's."}
      - alert: SubscriberStalled
        expr: increase(ionwatch_subscriber_stalls_total[15m]) > 0
        labels: {severity: warning}
        annotations: {summary: "A subscriber does not keep up, and loses messages."}
      - alert: ReloadRefused
        expr: ionwatch_reload_refused == 1
        labels: {severity: warning}
        annotations: {summary: "The configuration has a fault, and the next restart will fail."}
