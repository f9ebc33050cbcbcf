name: check
on: [push, pull_request]
permissions:
  contents: read
env:
  # Where curtate comes from: a git URL, or a tarball's URL or path. Do not give the bare name, since curtate is not on
  # the npm registry and whoever took the name there would run code here.
  CURTATE: ""
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-node@v7
        with:
          node-version: 22
      - name: Install curtate
        run: |
          if [ -z "$CURTATE" ]; then
            echo "::error::Set CURTATE in .github/workflows/check.yaml to curtate's git URL or tarball."
            exit 1
          fi
          npm install --prefix "$RUNNER_TEMP" "$CURTATE"
          echo "$RUNNER_TEMP/node_modules/.bin" >> "$GITHUB_PATH"
      - run: curtate check --strict --format github
      - run: curtate run valuations/in-force.yaml
