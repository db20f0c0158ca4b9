# A four-span bridge: from a region's records to three design waves at each support.
# Change it, and run it again with: yure run bridge-study.yaml --out results --export opensees
name: $name
steps:
  records:
    kind: import
    files: [$files]

  stations:                   # the ground that recorded them: each station's period, from H/V
    kind: hv
    records: &surface {from: "@records", sensor: surface}

  region:                     # how the response spectrum goes with magnitude and distance here
    kind: attenuation_fit
    records: *surface
    measure: sa
    periods_s: [0.1, 0.2, 0.3, 0.5, 1, 2, 3]$held

  expected:                   # its spectrum for the design earthquake, beside a published model's
    kind: predict
    model: ["@region", morikawa_fujiwara_2013]
    measure: sa
    periods_s: [0.1, 0.2, 0.3, 0.5, 1, 2, 3]
    magnitude: $magnitude
    distance_km: $distance_km
    earthquake_type: crustal

  waves:                      # three motions with that earthquake's timing and the region's spectrum
    kind: phase_synthesis
    magnitude: $magnitude
    distance_km: $distance_km
    target: &design {model: "@region", magnitude: $magnitude, distance_km: $distance_km, epsilon: 1}
    realisations: 3

  check:                      # the set, against the limits that it must meet
    kind: compare
    records: "@waves"
    target: *design
    limits: {least_count: 3, least_ratio: 0.9, least_mean_ratio: 0.95}

  supports:                   # A1 stands on ground like the stations', so the waves are its surface's
    kind: multipoint
    given: {A1: "@waves"}
    apparent_velocity_m_s: 1500
    site_response: {frequency_dependence: kausel}
    supports:                 # made-up ground: put your own boring logs here
      - {name: A1, east_m: 0, profile: [{thickness_m: 14, soil: sand, n_value: 25}, &rock {vs_m_s: 500}]}
      - {name: P1, east_m: 60, profile: [{thickness_m: 18, soil: sand, n_value: 22}, *rock]}
      - name: P2
        east_m: 140
        profile: [{thickness_m: 10, soil: clay, n_value: 7}, {thickness_m: 14, soil: sand, n_value: 30}, *rock]
      - {name: P3, east_m: 220, profile: [{thickness_m: 16, soil: clay, n_value: 10}, *rock]}
      - {name: A2, east_m: 280, profile: [{thickness_m: 8, soil: sand, n_value: 35}, *rock]}
