export { DesignScene as default } from "./design.js";
