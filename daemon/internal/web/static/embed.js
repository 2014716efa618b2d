// Positions for nodes that have none, such that hops look like distances.
// Points are flat arrays of x and y, with NaN for a node that has no place.

const PIVOTS = 24;
// Components up to this size can afford the distances between all their nodes.
const STRESS_NODES = 500;
const GOLDEN_ANGLE = Math.PI * (3 - Math.sqrt(5));

class Neighbours {
  constructor(count, ends) {
    this.first = new Int32Array(count + 1);
    for (const node of ends) this.first[node]++;
    for (let node = 0; node < count; node++) this.first[node + 1] += this.first[node];
    this.others = new Int32Array(ends.length);
    for (let i = 0; i < ends.length; i++) this.others[--this.first[ends[i]]] = ends[i ^ 1];
    this.queue = new Int32Array(count);
    this.hops = new Int32Array(count).fill(-1);
  }

  // search fills hops for the nodes that it reaches, and returns them nearest
  // first. They must be at -1 before.
  search(sources) {
    const { first, others, queue, hops } = this;
    let length = 0;
    for (const source of sources) hops[(queue[length++] = source)] = 0;
    for (let head = 0; head < length; head++) {
      const node = queue[head];
      for (let i = first[node]; i < first[node + 1]; i++) {
        if (hops[others[i]] < 0) hops[(queue[length++] = others[i])] = hops[node] + 1;
      }
    }
    return queue.subarray(0, length);
  }

  // distances lists the hops from source to each of its component's nodes.
  distances(source, nodes) {
    const result = new Float32Array(nodes.length);
    for (let i = 0; i < nodes.length; i++) this.hops[nodes[i]] = -1;
    this.search([source]);
    for (let i = 0; i < nodes.length; i++) result[i] = this.hops[nodes[i]];
    return result;
  }

  // centre puts a node at the mean of its placed neighbours.
  centre(points, node) {
    let x = 0, y = 0, count = 0;
    for (let i = this.first[node]; i < this.first[node + 1]; i++) {
      const other = 2 * this.others[i];
      if (!Number.isNaN(points[other])) (x += points[other]), (y += points[other + 1]), count++;
    }
    points[2 * node] = x / count;
    points[2 * node + 1] = y / count;
  }
}

function dot(a, b) {
  let sum = 0;
  for (let i = 0; i < a.length; i++) sum += a[i] * b[i];
  return sum;
}

// pivotMDS is Brandes and Pich's scaling from the distances to a few far-apart nodes.
function pivotMDS(graph, nodes, points) {
  const size = nodes.length, columns = [];
  const nearest = new Float32Array(size).fill(Infinity), means = new Float32Array(size);
  const pivots = Math.min(PIVOTS, size);
  for (let pivot = size - 1; columns.length < pivots; ) {
    const column = graph.distances(nodes[pivot], nodes), mean = dot(column, column) / size;
    for (let i = 0; i < size; i++) {
      nearest[i] = Math.min(nearest[i], column[i]);
      column[i] = column[i] * column[i] - mean;
      means[i] += column[i] / pivots;
    }
    for (let i = 0; i < size; i++) if (nearest[i] > nearest[pivot]) pivot = i;
    columns.push(column);
  }
  for (const column of columns) for (let i = 0; i < size; i++) column[i] -= means[i];
  const step = Math.ceil(size / 5000);
  const samples = columns.map((column) => Float32Array.from({ length: size / step }, (_, i) => column[i * step]));
  const gram = samples.map((a) => samples.map((b) => dot(a, b)));
  let previous = gram.map(() => 0);
  for (const axis of [0, 1]) {
    let vector = gram.map((_, i) => Math.cos(i * (axis + 1))), norm = 0;
    for (let round = 0; round < 100; round++) {
      vector = gram.map((row) => dot(row, vector));
      const overlap = dot(vector, previous);
      vector = vector.map((value, i) => value - overlap * previous[i]);
      norm = Math.hypot(...vector) || 1;
      vector = vector.map((value) => value / norm);
    }
    // The product below is in squared hops, and this brings the two axes back in proportion.
    const weights = vector.map((value) => value / norm ** 0.25);
    for (let i = 0; i < size; i++) {
      let sum = 0;
      for (let p = 0; p < pivots; p++) sum += columns[p][i] * weights[p];
      points[2 * nodes[i] + axis] = sum;
    }
    previous = vector;
  }
  // Scale to hops, by the component's longest known distance.
  const hops = graph.distances(nodes[size - 1], nodes).reduce((most, value) => Math.max(most, value));
  const [x0, y0, x1, y1] = boundsOf(points, nodes);
  const scale = hops / (Math.max(x1 - x0, y1 - y0) || 1);
  for (const node of nodes) (points[2 * node] *= scale), (points[2 * node + 1] *= scale);
}

// nudge parts nodes that all pivots see alike, such as the leaves of one hub.
function nudge(points, node, length) {
  const radius = length * (0.5 + 0.5 * ((node * Math.SQRT2) % 1));
  points[2 * node] += radius * Math.cos(node * GOLDEN_ANGLE);
  points[2 * node + 1] += radius * Math.sin(node * GOLDEN_ANGLE);
}

// relieveStress moves each node in turn to where its distances to all others fit best.
function relieveStress(graph, nodes, points) {
  const table = Array.from(nodes, (node) => graph.distances(node, nodes));
  for (let round = 0; round < 60; round++) {
    nodes.forEach((node, i) => {
      let x = 0, y = 0, total = 0;
      for (let j = 0; j < nodes.length; j++) {
        if (j === i) continue;
        const other = 2 * nodes[j], hops = table[i][j], weight = 1 / (hops * hops);
        const dx = points[2 * node] - points[other], dy = points[2 * node + 1] - points[other + 1];
        const stretch = hops / (Math.sqrt(dx * dx + dy * dy) || 1);
        x += weight * (points[other] + dx * stretch);
        y += weight * (points[other + 1] + dy * stretch);
        total += weight;
      }
      points[2 * node] = x / total;
      points[2 * node + 1] = y / total;
    });
  }
}

export function boundsOf(points, nodes) {
  let [x0, y0, x1, y1] = [Infinity, Infinity, -Infinity, -Infinity];
  for (const node of nodes) {
    const x = points[2 * node], y = points[2 * node + 1];
    (x0 = Math.min(x0, x)), (y0 = Math.min(y0, y)), (x1 = Math.max(x1, x)), (y1 = Math.max(y1, y));
  }
  return [x0, y0, x1, y1];
}

// shelve lays components out in rows, the largest first, below what is placed.
function shelve(points, components, left, top, unit) {
  const boxes = components.sort((a, b) => b.length - a.length).map((nodes) => boundsOf(points, nodes));
  const area = boxes.reduce((sum, [x0, y0, x1, y1]) => sum + (x1 - x0 + 1) * (y1 - y0 + 1), 0);
  const width = boxes.reduce((most, [x0, , x1]) => Math.max(most, x1 - x0), 1.2 * Math.sqrt(area));
  let x = 0, y = 0, rowHeight = 0;
  boxes.forEach(([x0, y0, x1, y1], i) => {
    if (x > 0 && x + x1 - x0 > width) [x, y, rowHeight] = [0, y + rowHeight + 1, 0];
    for (const node of components[i]) {
      points[2 * node] = left + unit * (points[2 * node] - x0 + x);
      points[2 * node + 1] = top + unit * (points[2 * node + 1] - y0 + y);
    }
    x += x1 - x0 + 1;
    rowHeight = Math.max(rowHeight, y1 - y0);
  });
}

// embed places each of nodes that has no point: beside its placed neighbours, or
// else by the shape of its component.
export function embed(points, nodes, ends) {
  const placed = nodes.filter((node) => !Number.isNaN(points[2 * node]));
  if (placed.length === nodes.length) return;
  const graph = new Neighbours(points.length / 2, ends);
  const [x0, y0, x1, y1] = placed.length > 0 ? boundsOf(points, placed) : [0, 0, 0, 0];
  const unit = Math.max(x1 - x0, y1 - y0) / Math.sqrt(placed.length) || 1;
  const attached = graph.search(placed).slice(placed.length);
  for (let round = 0; round < 4; round++) {
    for (const node of attached) {
      graph.centre(points, node);
      nudge(points, node, unit / 2);
    }
  }
  const components = [];
  for (const start of nodes) {
    if (graph.hops[start] >= 0) continue;
    const component = graph.search([start]).slice();
    components.push(component);
    if (component.length === 1) {
      points.fill(0, 2 * start, 2 * start + 2);
      continue;
    }
    pivotMDS(graph, component, points);
    for (const node of component) nudge(points, node, 0.2);
    if (component.length <= STRESS_NODES) relieveStress(graph, component, points);
  }
  shelve(points, components, x0, y1 + unit, unit);
}
