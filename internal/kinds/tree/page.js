export { TreeScene as default } from "./tree.js";
