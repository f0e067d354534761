"""The samplers by name. Imports nothing: a driver loads when it is used."""

SAMPLERS = {
    "collapsed": "collapsed.driver.CollapsedDriver",
    "rotor": "rotor.driver.RotorDriver",
    "neal": "neal.NealDriver",
    "exact": "exact.ExactDriver",
    "tabu": "ocean.TabuDriver",
    "sqa": "ocean.QuantumAnnealingDriver",
    "steepest": "ocean.SteepestDriver",
    "random": "ocean.RandomDriver",
    "command": "command.CommandDriver",
    "qpu": "qpu.driver.QpuDriver",
}
