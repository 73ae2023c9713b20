// The simulator's platform header includes this. Nothing on this machine uses it.
