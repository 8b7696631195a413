# A kubeconfig whose context does not exist. Some builds of kubectl ask the current cluster for its
# version before any command, and checks must not reach a developer's cluster.
apiVersion: v1
kind: Config
current-context: none
