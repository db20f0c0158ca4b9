# A motion for a scenario earthquake, matched to the road-bridge code's spectrum
# and spread over four supports. It needs no records.
name: Design motions for a three-span bridge
steps:
  scenario:
    kind: phase_synthesis
    magnitude: 7.4
    distance_km: 60
    seed: 1

  matched:
    kind: spectrum_match
    records: "@scenario"
    target: &code {code: jra2017, level: 2, motion_type: 1, ground_class: 2}
    period_range_s: &range [0.1, 5]
    scale_first: true

  supports:
    kind: multipoint
    method: conditional
    given: {A1: "@matched"}
    target: *code             # so that the other supports fit it too
    period_range_s: *range
    apparent_velocity_m_s: 1500
    supports:
      - {name: A1, east_m: 0}
      - {name: P1, east_m: 80}
      - {name: P2, east_m: 200}
      - {name: A2, east_m: 280}
