"""Sphinx's settings. build.py adds those that depend on the command line."""

project = html_title = "Derivatives pricing"
extensions = ["myst_nb", "sphinxcontrib.katex", "website.extension"]
smartquotes = False  # a heading's anchor is its exact text
highlight_language = "text"

nb_execution_mode = "off"
nb_merge_streams = True
myst_enable_extensions = ["dollarmath"]
myst_dmath_double_inline = True
myst_dmath_allow_labels = False
myst_all_links_external = True  # extension.py leads them to the pages, and links.py checks them
katex_css_path = "katex/katex.min.css"
katex_options = "throwOnError: false, strict: false"

html_theme = "sphinx_book_theme"
html_theme_options = {
    "use_download_button": False,
    "use_fullscreen_button": False,
    "navbar_persistent": [],
    "show_navbar_depth": 0,
    "toc_title": "On this page",
    "footer_content_items": ["extra-footer.html"],
    "extra_footer": "Our text and code are under the MIT licence. The course is not affiliated "
    "with the books' authors or publishers.",
    "pygments_light_style": "a11y-light",
    "pygments_dark_style": "github-dark",
}
html_context = {"default_mode": "auto"}
html_static_path = ["static"]
html_favicon = "static/icon.svg"
html_css_files = ["site.css", ("print.css", {"media": "print"})]
html_js_files = [(name, {"defer": "defer"}) for name in ("explorer.js", "by_hand.js", "page.js")]
html_copy_source = html_use_index = html_domain_indices = False
