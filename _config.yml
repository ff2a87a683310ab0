title: Apsidal clustering
author: the apsidal developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [".*", "**/.*", _build, node_modules, tests, src]

execute:
  # Inline execution keeps no cache, and lets the prose quote computed values with {eval}.
  execute_notebooks: inline
  timeout: 600
  stderr_output: warn

parse:
  myst_enable_extensions: [colon_fence, deflist, dollarmath]

html:
  home_page_in_navbar: true

launch_buttons:
  notebook_interface: jupyterlab

sphinx:
  extra_extensions:
    - sphinx-mathjax-offline
    - sphinx.ext.autodoc
    - sphinx.ext.napoleon
    - sphinx_exercise
  local_extensions:
    apsidal_book: book/_ext
    downloads: book/_ext
    explorer: book/_ext
    launch_buttons: book/_ext
    redirects: book/_ext
    search_words: book/_ext
  config:
    autodoc_member_order: bysource
    autodoc_typehints: none
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_static_path: [book/_static]
    math_numfig: false
    myst_heading_anchors: 3
    napoleon_use_ivar: true
    napoleon_use_param: false
    napoleon_use_rtype: false
    nb_code_prompt_hide: Hide code
    nb_code_prompt_show: Show code
    nb_eval_name_regex: ".+"
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
