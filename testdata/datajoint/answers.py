"""Prints what DataJoint for Python answers to each query on standard input, in the form of answers.tsv.

Usage: python answers.py mysql|postgresql HOST PORT USER PREFIX
The schemas of ../lab and answers.yaml must be declared and loaded under PREFIX.
"""
import sys

import datajoint as dj
import pandas as pd

backend, host, port, user, prefix = sys.argv[1:]
settings = {"host": host, "port": int(port), "user": user, "password": "", "use_tls": False}
if backend != "mysql":
    settings["backend"] = backend
for name, value in settings.items():
    dj.config["database." + name] = value

dj.logger.setLevel("ERROR")
names = {"U": dj.U, "Top": dj.Top, "pd": pd}
for schema in "colony", "behavior", "extra":
    names.update(vars(dj.VirtualModule(schema, prefix + schema)))


def answer(text):
    """Returns the number of rows, or n= and the value where the query is one count."""
    query = eval(text, names)
    rows = query.to_dicts() if hasattr(query, "to_dicts") else query.fetch(as_dict=True)
    if query.heading.names == ["n"] and len(rows) == 1:
        return "n=%d" % rows[0]["n"]
    return str(len(rows))


for line in sys.stdin:
    try:
        print(answer(line))
    except Exception as error:
        print("error")
        print(line.strip(), repr(error)[:160], file=sys.stderr)
        if backend != "mysql":
            dj.conn().connect()
