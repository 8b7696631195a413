# API and worker replicas on PostgreSQL, each a copy of the base's Deployment.
# It needs the base's Secrets and mostpoints-database.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - api
  - worker
  - network-policy.yaml
