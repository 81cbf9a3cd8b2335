// Prints results as Markdown tables.

export function table(rows: string[][]): void {
  const [heading = [], ...body] = rows;
  console.log([heading, heading.map(() => "---"), ...body].map((row) => `| ${row.join(" | ")} |`).join("\n"), "\n");
}

export function judged(value: number, must?: number, aim?: number): string[] {
  return [must, aim].map((target) => (target === undefined ? "" : `${target}: ${value <= target ? "met" : "MISSED"}`));
}
