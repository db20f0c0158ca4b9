# A bridge to the road-bridge code: choose three records, match them, and give each support its motion.
# It reads the K-NET files in downloads/. `yure demo` leaves synthetic ones in yure-demo/downloads/.
name: Road bridge, level 2 type II
steps:
  records: {kind: import, files: [downloads/]}

  chosen:
    kind: select
    records: "@records"
    # Ground class I is rock, so this spectrum can go under the supports' soil.
    target: &code {code: jra2017, level: 2, motion_type: 2, ground_class: 1, zone_factor: 0.85}
    period_range_s: &range [0.1, 3]
    count: 3
    scale_range: [0.25, 8]    # the synthetic records are weak; keep to 4 with real ones

  waves:
    kind: spectrum_match
    records: "@chosen"
    target: *code
    period_range_s: *range
    vertical: drop

  check:
    kind: compare
    records: "@waves"
    target: *code
    period_range_s: *range
    component: each
    limits: {least_count: 3, least_ratio: 0.9, greatest_correlation: 0.3}

  pier:                       # the strength that a concrete pier needs, to keep within a ductility of 4
    kind: inelastic_spectrum
    records: "@waves"
    ductility: 4
    hysteresis: takeda
    periods_s: [0.3, 0.4, 0.5, 0.7, 1, 1.5, 2]

  supports:
    kind: multipoint
    given: {A1: "@waves"}
    given_on: bedrock
    target: *code             # so that the bedrock under every support meets it, not only under A1
    period_range_s: *range
    apparent_velocity_m_s: 2000
    site_response: {method: nonlinear}
    supports:
      - {name: A1, east_m: 0}
      - {name: P1, east_m: 50, profile: [{thickness_m: 8, soil: clay, n_value: 20}, {vs_m_s: 500}]}
      - {name: A2, east_m: 100}
