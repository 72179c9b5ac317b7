# Publishes the course as a website. See docs/website.md.
name: Website

on:
  push:
    branches: [main]
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: pages
  cancel-in-progress: false

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 120
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.11"
          cache: pip
      - uses: actions/cache@v4
        with:
          path: .site-cache/frames
          # A change to the package makes all the frames stale, so none is restored then.
          key: frames-${{ hashFiles('pricing/**/*.py', 'website/*.py') }}-${{ github.sha }}
          restore-keys: frames-${{ hashFiles('pricing/**/*.py', 'website/*.py') }}-
      - name: Build the site
        env:
          # Set the repository's variable SITE_OPTIONS to --no-solutions, say.
          OPTIONS: ${{ vars.SITE_OPTIONS }}
        run: |
          read -ra options <<< "$OPTIONS"
          python run.py site --strict --repository "$GITHUB_SERVER_URL/$GITHUB_REPOSITORY" "${options[@]}"
      - uses: actions/upload-pages-artifact@v3
        with:
          path: _site

  deploy:
    needs: build
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v4
