name: Book

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  # Lints change with each release, so this job stays on the oldest Rust that the book supports.
  everything:
    runs-on: ubuntu-latest
    env:
      RUSTUP_TOOLCHAIN: 1.95.0
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --component rustfmt,clippy
      - run: bash .ci/run
      - name: Build the book, with captions that link to this repository
        run: cargo book build
        env:
          MDBOOK_PREPROCESSOR__MUTEX_BOOK__SOURCE_URL: ${{ github.server_url }}/${{ github.repository }}/blob/${{ github.sha }}
          MDBOOK_OUTPUT__HTML__SITE_URL: /${{ github.event.repository.name }}/
      - uses: actions/upload-pages-artifact@v5
        with:
          path: target/book

  # What a reader does, with the oldest Rust that the book supports and with the newest.
  reader:
    strategy:
      fail-fast: false
      matrix:
        system: [ubuntu-latest, macos-latest, windows-latest]
        rust: [1.95.0, stable]
    runs-on: ${{ matrix.system }}
    env:
      RUSTUP_TOOLCHAIN: ${{ matrix.rust }}
    steps:
      - uses: actions/checkout@v7
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --no-self-update
      - run: cargo test --locked
      - run: cargo book build
      - run: cargo book run counter --lock ticket --threads 2
      - name: Hand out an exercise, and grade its solution
        run: |
          cargo book assign look_twice --out handout.zip
          mkdir -p submissions/student
          cp code/exercises/look_twice/solution.txt submissions/student/look_twice.txt
          cargo book grade submissions --assignment handout.zip
          jq -e '.students[0].total == .possible' grades/grades.json

  publish:
    if: github.event_name == 'push'
    needs: everything
    runs-on: ubuntu-latest
    permissions:
      pages: write
      id-token: write
    concurrency: pages
    environment:
      name: github-pages
      url: ${{ steps.deploy.outputs.page_url }}
    steps:
      - id: deploy
        uses: actions/deploy-pages@v5
