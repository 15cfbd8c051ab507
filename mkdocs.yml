site_name: wallframework
site_dir: build/site
strict: true
validation: {anchors: warn, omitted_files: warn, unrecognized_links: warn}
exclude_docs: |
  *.py
  __pycache__/
extra_css: [site.css]
hooks: [docs/hooks.py]
theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections]
nav:
  - Home: index.md
  - Start:
      - getting-started.md
      - tutorial.md
      - writing-a-model.md
  - Go further:
      - Friction: friction.md
      - Real time: real-time.md
      - Gravitational waves: gravitational-waves.md
      - scans.md
      - writing-a-strategy.md
  - Look up:
      - glossary.md
      - warnings.md
      - method.md
      - through-the-code.md
      - The paper: paper.md
      - performance.md
      - reference.md
      - api.md
      - upgrading.md
markdown_extensions:
  - pymdownx.arithmatex: {generic: true}
  - pymdownx.betterem: {smart_enable: all}  # so that R* and g* start no emphasis
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: {permalink: true, toc_depth: 3, slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}}
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            # tests/test_docstrings.py checks the sections against the signatures.
            docstring_options: {warnings: false}
            docstring_section_style: list
            heading_level: 3
            members_order: source
            extensions: [docs/api_extension.py]
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false
