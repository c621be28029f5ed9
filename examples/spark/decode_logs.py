"""Decodes JSON Lines of logs on Apache Spark, with one `abide decode --logs` for each partition.

    spark-submit decode_logs.py INPUT OUTPUT CONTRACT...

Every executor needs `abide` on the driver's PATH, and each CONTRACT at the path given. OUTPUT
becomes a folder of parts which, joined in order, equal what one process would print.
"""

import os
import shlex
import sys

from pyspark import SparkContext


def main(source: str, output: str, contracts: list[str]) -> None:
    command = shlex.join(["abide", "decode", *contracts, "--logs", "-"])
    with SparkContext(appName="abide decode") as spark:
        logs = spark.textFile(source, minPartitions=spark.defaultParallelism)
        # A broken line makes abide exit with 2, and `checkCode` then fails the job.
        # Spark gives the command no environment but this.
        decoded = logs.pipe(command, env={"PATH": os.environ["PATH"]}, checkCode=True)
        decoded.saveAsTextFile(output)


if __name__ == "__main__":
    if len(sys.argv) < 4:
        sys.exit(__doc__)
    main(sys.argv[1], sys.argv[2], sys.argv[3:])
