site_name: prns
site_description: Steady two-dimensional incompressible flow, to the digits that you ask for
strict: true
use_directory_urls: false # so that the site also opens from a folder
hooks: [docs/site.py]
exclude_docs: "*.py"

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: mkdocs
  highlightjs: false # it would be fetched from elsewhere
  navigation_depth: 2
extra_css: [site.css]

markdown_extensions:
  - tables
  - pymdownx.superfences
  - pymdownx.highlight: { noclasses: true }
  - toc:
      slugify: !!python/object/apply:pymdownx.slugs.slugify { kwds: { case: lower } } # as GitHub does

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            show_source: false
            show_bases: false
            show_overloads: false
            extensions: [dataclasses, "docs/site.py:PlainDefaults"]
            show_root_heading: true
            show_root_full_path: false
            heading_level: 3
            members: false # only those that the page names are public
            docstring_section_style: list
            separate_signature: true
            merge_init_into_class: true
            line_length: 88

nav:
  - Start:
      - Overview: index.md
      - tutorial.md
      - gallery.md
      - troubleshooting.md
  - Describe a flow:
      - case-files.md
      - shapes.md
      - heat.md
      - benchmarks.md
      - converged.md
  - Study it:
      - commands.md
      - accuracy.md
      - plots-and-probes.md
      - sweeps.md
      - stability.md
      - trace.md
  - Program:
      - python.md
      - reference.md
      - ngsolve.md
      - plugins.md
      - result-file.md
  - How it works:
      - method.md
      - null-space.md
      - adaptivity.md
      - kernels.md
      - performance.md
      - architecture.md
  - Project:
      - limits.md
      - CHANGELOG.md
      - CONTRIBUTING.md
