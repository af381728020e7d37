def main():
    report = ""
    for i in range(30000):
        path = f"src/module{i % 50}/file{i}.ts"
        parts = path.split("/")
        if path.endswith("7.ts") or "3" in parts[1]:
            report += parts[2][:-3].upper() + "\n"
    return len(report)
