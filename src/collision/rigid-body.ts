export class RigidBody {}
