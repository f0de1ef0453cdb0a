import torch

torch.set_num_threads(1)  # on these small networks, more threads only wait for each other
