# A gravity quay wall: a scenario on bedrock, up through the soil, and how far the wall slides.
name: Quay wall
steps:
  bedrock:
    kind: finite_fault
    moment_magnitude: 7
    earthquake_type: crustal
    distance_km: 15
    vs30_m_s: 400             # engineering bedrock, as under the profile below
    realisations: 5

  surface:
    kind: site_response
    records: "@bedrock"
    method: nonlinear
    profile:
      - {thickness_m: 8, soil: sand, n_value: 15}
      - {thickness_m: 10, soil: clay, n_value: 8}
      - {vs_m_s: 400}

  wall:
    kind: sliding_block
    records: "@surface"
    allowed_displacement_cm: 10
