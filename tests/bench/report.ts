export function median(values) {
  return [...values].sort((a, b) => a - b)[values.length >> 1];
}

export function table(head, rows) {
  return [head, head.map(() => "---"), ...rows].map((cells) => `| ${cells.join(" | ")} |`).join("\n");
}

export function verdict(text, isMet) {
  return isMet ? text : `${text} **missed**`;
}

export function whole(value) {
  return Math.round(value).toLocaleString("en-US");
}
