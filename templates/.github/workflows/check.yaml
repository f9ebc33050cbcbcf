name: check
on: [push, pull_request]
permissions:
  contents: read
env:
  # Where curtate comes from: anything that `npm install` takes, such as a version, a git URL or a tarball.
  CURTATE: curtate@{version}
jobs:
  check:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with:
          node-version: 22
      - run: npm install --prefix "$RUNNER_TEMP" "$CURTATE" && echo "$RUNNER_TEMP/node_modules/.bin" >> "$GITHUB_PATH"
      - run: curtate check --strict --format github
      - run: curtate run valuations/in-force.yaml
