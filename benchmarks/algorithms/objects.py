def main():
    kinds = ["bug", "task", "idea"]
    items = []
    for i in range(60000):
        items.append({"id": i, "kind": kinds[i % 3], "size": i % 7})
    totals = {"bug": 0, "task": 0, "idea": 0}
    for item in items:
        item["size"] += 1
        totals[item["kind"]] += item["size"]
    return totals["bug"]
