function main() {
  let report = "";
  for (let i = 0; i < 30000; i++) {
    const path = `src/module${i % 50}/file${i}.ts`;
    const parts = path.split("/");
    if (path.endsWith("7.ts") || parts[1].includes("3")) {
      report += parts[2].slice(0, -3).toUpperCase() + "\n";
    }
  }
  return report.length;
}
