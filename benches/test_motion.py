from .motion import MOTION

test_motion = MOTION.as_test()
