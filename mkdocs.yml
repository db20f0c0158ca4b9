# The manual as a site: `make docs`. Zensical, the successor of Material for MkDocs, reads this file.
site_name: yure
docs_dir: build/manual-source  # docs/make_site.py fills it
site_dir: build/manual
use_directory_urls: false

theme:
  font: false  # the system's, so that nothing is fetched
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]

extra_css: [docs/site.css]

markdown_extensions:
  - md_in_html
  - tables
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [services, cli]
          options:
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            show_if_no_docstring: true
            separate_signature: true
            show_signature_annotations: true
            show_labels: false
            inherited_members: true
            merge_init_into_class: true
            members_order: source
            docstring_section_style: list

nav:
  - Start:
      - Overview: README.md
      - 日本語: README.ja.md
      - docs/tutorial.md
      - docs/walkthrough.md
      - docs/choosing.md
      - docs/batches.md
      - docs/web.md
      - docs/starting-a-job.md
      - docs/report.md
  - Records and sites:
      - docs/formats.md
      - docs/methods/process.md
      - docs/methods/measures.md
      - docs/methods/hv.md
      - docs/methods/attenuation.md
      - docs/methods/ground-motion-models.md
      - docs/methods/coherency.md
  - Scenario motions:
      - docs/methods/group-delay.md
      - docs/methods/finite-fault.md
      - docs/methods/broadband.md
      - docs/methods/fault-motion.md
  - Design motions:
      - docs/methods/design-sets.md
      - docs/methods/matching.md
      - docs/methods/site-response.md
      - docs/methods/multipoint.md
      - docs/methods/inelastic.md
      - docs/methods/opensees.md
  - Reference:
      - docs/kinds.md
      - docs/library.md
      - Library reference: docs/reference.md
      - docs/api.md
      - docs/validation.md
      - docs/performance.md
      - docs/glossary.md
  - Running and changing yure:
      - docs/operations.md
      - docs/upgrading.md
      - CONTRIBUTING.md
      - docs/architecture.md
