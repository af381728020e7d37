const LINE = /^(?<time>\S+) \[(?<level>[A-Z]+)\] (?<message>.*)$/;

interface Cluster {
  count: number;
  first: Date;
  last: Date;
  sample: string;
}

function signature(message: string): string {
  return message
    .replace(/\b[0-9a-f]{8,}\b/gi, "<id>")
    .replace(/\d+(\.\d+)*/g, "<n>")
    .replaceAll('"', "'");
}

function main(input?: { top?: number }) {
  const clusters = new Map<string, Cluster>();
  for (const file of fs.listFiles("logs", { filter: "*.log" })) {
    for (const line of fs.readFile(file)!.split(/\r?\n/)) {
      const { time, level, message } = LINE.exec(line)?.groups ?? {};
      if (level !== "ERROR") continue;
      const at = new Date(time);
      const key = signature(message);
      const cluster = clusters.get(key) ?? { count: 0, first: at, last: at, sample: message };
      cluster.count++;
      if (at < cluster.first) cluster.first = at;
      if (at > cluster.last) cluster.last = at;
      clusters.set(key, cluster);
    }
  }

  return [...clusters]
    .toSorted((a, b) => b[1].count - a[1].count)
    .slice(0, input?.top ?? 3)
    .map(([key, c]) => {
      const minutes = Math.round((+c.last - +c.first) / 60000);
      return { key, since: c.first, cause: CC(`Seen ${c.count}x over ${minutes} min: ${c.sample}\nLikely cause?`) };
    });
}

// The files to work on.
fs.writeFile("logs/a.log", "2025-01-01T10:00:00Z [ERROR] timeout after 30 s\n2025-01-01T10:05:00Z [INFO] ok\njunk\n2025-01-01T10:20:00Z [ERROR] user deadbeef01 \"gone\"\r\n2025-01-01T11:30:00Z [ERROR] timeout after 31.5 s\n");

// prompt: "Seen 2x over 90 min: timeout after 30 s\nLikely cause?"
// answer: slow db
// prompt: "Seen 1x over 0 min: user deadbeef01 \"gone\"\nLikely cause?"
// answer: deleted
// result: [{"key": "timeout after <n> s", "since": "2025-01-01T10:00:00.000Z", "cause": "slow db"}, {"key": "user <id> 'gone'", "since": "2025-01-01T10:20:00.000Z", "cause": "deleted"}]
