from .peers import PEERS

test_peer = PEERS.as_test()
