// Sends prepared requests over loopback, checks every reply, and reads workerd's CPU clock.

import { execFileSync } from "node:child_process";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { connect } from "node:net";
import type { Shot } from "./traffic.ts";

const CONNECTIONS = 8;

export interface Expected {
  status: number;
  /** Text that the reply must contain. */
  text: string;
}

export interface Sample {
  cpuMicros: number;
  perSecond: number;
  latencies: number[];
}

/** The one workerd that this process has started. */
export function workerdPid(): number {
  const rows = execFileSync("ps", ["-A", "-o", "pid=,ppid=,comm="], { encoding: "utf8" }).split("\n").map((row) => row.trim().split(/\s+/));
  const ours = rows.filter(([, parent, name]) => Number(parent) === process.pid && name?.endsWith("workerd"));
  if (ours.length !== 1) throw new Error(`expected one workerd, found ${ours.length}`);
  return Number(ours[0]![0]);
}

/** User and system time of all the process's threads. Outside Linux it is good to 10 ms. */
export function cpuMicros(pid: number): number {
  const tasks = `/proc/${pid}/task`;
  if (existsSync(`/proc/${pid}/schedstat`)) {
    return readdirSync(tasks).reduce((sum, task) => sum + Number.parseInt(readFileSync(`${tasks}/${task}/schedstat`, "utf8"), 10) / 1000, 0);
  }
  const clock = execFileSync("ps", ["-o", "time=", "-p", String(pid)], { encoding: "utf8" });
  return clock.split(":").reduce((seconds, part) => seconds * 60 + Number(part), 0) * 1e6;
}

function isWhole(reply: string): boolean {
  const bodyStart = reply.indexOf("\r\n\r\n") + 4;
  if (bodyStart < 4) return false;
  const length = /content-length: (\d+)/i.exec(reply.slice(0, bodyStart))?.[1];
  return length === undefined ? reply.endsWith("\r\n0\r\n\r\n") : reply.length >= bodyStart + Number(length);
}

function drain(port: number, queue: Shot[], expected: Expected, latencies: number[]): Promise<void> {
  return new Promise((resolve, reject) => {
    const socket = connect({ host: "127.0.0.1", port, noDelay: true }).setEncoding("latin1");
    let [reply, sentAt] = ["", 0];
    const next = (): void => {
      const request = queue.pop();
      if (!request) {
        socket.destroy();
        return resolve();
      }
      [reply, sentAt] = ["", performance.now()];
      socket.cork();
      socket.write(request.head);
      socket.write(request.body);
      socket.uncork();
    };
    socket.setTimeout(30_000, () => socket.destroy(new Error("no reply within 30 s")));
    socket.on("connect", next).on("error", reject).on("end", () => reject(new Error("workerd closed the connection")));
    socket.on("data", (chunk: string) => {
      reply += chunk;
      if (!isWhole(reply)) return;
      latencies.push(performance.now() - sentAt);
      if (reply.startsWith(`HTTP/1.1 ${expected.status} `) && reply.includes(expected.text)) next();
      else socket.destroy(new Error(`expected ${JSON.stringify(expected)}, got:\n${reply.slice(0, 800)}`));
    });
  });
}

export async function fire(pid: number, port: number, shots: Shot[], expected: Expected): Promise<Sample> {
  const [queue, latencies] = [[...shots], [] as number[]];
  const [cpuBefore, started] = [cpuMicros(pid), performance.now()];
  await Promise.all(Array.from({ length: Math.min(CONNECTIONS, shots.length) }, () => drain(port, queue, expected, latencies)));
  const perSecond = (1000 * shots.length) / (performance.now() - started);
  return { cpuMicros: (cpuMicros(pid) - cpuBefore) / shots.length, perSecond, latencies };
}

export function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.round(share * (values.length - 1))] ?? Number.NaN;
}
