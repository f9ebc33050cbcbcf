#!/usr/bin/env bash
# Checks spark/run.py on a local cluster, and exchanges Parquet files with Spark and pyarrow. It needs a build.
# Spark, Java and pyarrow come from conda-forge, once, into a cache outside the checkout.
set -euo pipefail
cd "$(dirname "$0")/.."

packages=(pyspark=4.1 openjdk=17 pyarrow)
prefix="${CURTATE_SPARK_PREFIX:-${XDG_CACHE_HOME:-$HOME/.cache}/curtate/spark}"
if [ "$(cat "$prefix/.packages" 2>/dev/null)" != "${packages[*]}" ]; then
  if ! command -v micromamba >/dev/null; then
    echo "This check needs micromamba, to install Spark from conda-forge." >&2
    exit 1
  fi
  micromamba create -y -q -p "$prefix" --override-channels -c conda-forge "${packages[@]}"
  echo "${packages[*]}" >"$prefix/.packages"
fi

export JAVA_HOME="$prefix/lib/jvm" PYSPARK_PYTHON="$prefix/bin/python" PATH="$PATH:$prefix/bin"
SPARK_HOME="$("$PYSPARK_PYTHON" -c 'import pyspark; print(pyspark.__path__[0])')"
export SPARK_HOME SPARK_SCALA_VERSION=2.13 SPARK_LOCAL_IP=127.0.0.1 SPARK_LOCAL_HOSTNAME=localhost PYTHONDONTWRITEBYTECODE=1
exec "$PYSPARK_PYTHON" scripts/check-spark.py "$@"
