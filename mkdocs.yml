site_name: mrrc-verify
use_directory_urls: false  # so that the site opens from a folder
theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            separate_signature: true
            show_bases: false
            show_if_no_docstring: true
            show_labels: false
            show_root_full_path: false
            show_root_heading: true
            show_root_toc_entry: false
            show_signature_annotations: true
            show_source: false
nav:
  - index.md
  - tutorial.md
  - Writing missions: missions.md
  - glossary.md
  - Reference:
      - meaning.md
      - problem-file.md
      - commands.md
      - planning.md
      - bodies.md
      - signals.md
      - importing.md
      - deployment.md
      - dispatch.md
      - checkers.md
      - limits.md
      - api.md
  - Extending:
      - plugins.md
      - fuzzing.md
  - Internals:
      - architecture.md
      - performance.md
      - dependencies.md
