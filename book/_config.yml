title: Planning advanced air mobility under uncertainty
author: the aam-models contributors
copyright: "2026"
only_build_toc_files: true

execute:
  execute_notebooks: "off"  # papermill has run them

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [references.bib]

sphinx:
  extra_extensions: [sphinx_proof, sphinx-mathjax-offline]
  local_extensions:
    no_thebe: _ext
  config:
    bibtex_reference_style: author_year
    html_copy_source: false
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    html_theme_options:
      navbar_persistent: []
      home_page_in_toc: true
      use_download_button: false
