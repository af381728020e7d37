function main({ name, tags = [], depth = 2 }) {
  for (const tag of tags) {
    if (tag === "stop") return { name, depth, nested: [{ tag }], dropped: undefined, half: 0.5 };
  }
  return "not reached";
}
// input: {"name": "Đà 日本 🎉", "tags": ["go", "stop"]}
// result: {"name": "Đà 日本 🎉", "depth": 2, "nested": [{"tag": "stop"}], "half": 0.5}
