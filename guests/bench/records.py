"""Writes, reads, searches and sorts some records, as often as the argument says."""
import json
import re
import sys

records = [{"id": n, "name": f"item{n}", "tags": [f"a{n % 7}", f"b{n % 13}"], "price": n / 2} for n in range(500)]
total = 0
for _ in range(int(sys.argv[1])):
    text = json.dumps(records)
    copies = json.loads(text)
    total += len(re.findall(r"item(\d+)", text))
    total += sum(len(copy["tags"]) * copy["id"] % 11 for copy in copies)
    total += sorted(copies, key=lambda copy: copy["name"])[-1]["id"]
print(total)
