site_name: solarfmu
site_description: Solar water heating components as FMI 2.0 FMUs, and a master that composes them
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/hooks.py]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: readthedocs
  highlightjs: false # it would load a script from elsewhere
extra_css: [site.css]

markdown_extensions:
  - tables
  - toc: { permalink: true }
  - pymdownx.highlight: { noclasses: true }
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [src, .]
          options:
            docstring_style: google
            docstring_options: { warn_missing_types: false, returns_multiple_items: false, returns_named_value: false }
            show_root_heading: true
            show_source: false
            separate_signature: true
            merge_init_into_class: true
            members_order: source
            filters: ["!^_"]

# docs/hooks.py adds the home page, and the sections "FMUs" and "Python API".
nav:
  - Home: index.md
  - Simulate:
      - first-system.md
      - scenarios.md
      - weather.md
      - series.md
      - timed-tables.md
      - results.md
      - python.md
      - large-systems.md
      - sweeps.md
      - daysim.md
  - Components:
      - collectors.md
      - stores.md
      - controls.md
      - thermosyphons.md
      - heat-pumps.md
      - ics.md
      - components.md
      - roles.md
  - Embed:
      - embedding.md
      - modelica.md
      - modelica-sampling.md
      - platforms.md
  - Test and exchange:
      - lab.md
      - test-descriptions.md
      - rating.md
      - emulator.md
  - Accuracy and speed:
      - validation.md
      - task-vi.md
      - performance.md
  - Development:
      - architecture.md
