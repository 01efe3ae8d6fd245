// A whole solver in JavaScript, with random shifts, on the stages of adapter.js. Test it with
//     medianlattice conform --black-box -- node examples/adapters/black_box.js
"use strict";

const { randomInt } = require("node:crypto");
const ops = require("./adapter.js");

const lines = require("node:readline").createInterface({ input: process.stdin })[Symbol.asyncIterator]();
const read = async () => JSON.parse((await lines.next()).value ?? "null");
const write = (message) => console.log(JSON.stringify(message));

async function f(points) {
  write({ points });
  return (await read()).values;
}

async function solve({ alpha, gamma, N, R, tau }) {
  const draw = (entry) => Array.from({ length: R }, () => gamma.map(entry));
  const [z, shifts] = [draw(() => randomInt(1, N)), draw(() => Math.random())];
  const k = [...Array(N).keys()];
  const samples = [];
  for (let r = 0; r < R; r++) samples.push(await f(ops.points({ N, z: z[r], shift: shifts[r], k }).points));
  return ops.approximate({ alpha, gamma, N, tau, z, shifts, samples });
}

(async () => {
  for (let request; (request = await read()); ) write(await solve(request));
})();
