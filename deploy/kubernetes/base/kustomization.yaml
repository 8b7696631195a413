# One replica, with SQLite on a volume. It needs the Secrets mostpoints-tokens and mostpoints-tls.
apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
resources:
  - deployment.yaml
  - service.yaml
  - volume.yaml
labels:
  - pairs:
      app.kubernetes.io/name: mostpoints
    includeSelectors: true
# The name gets a hash of the content, so a change of settings restarts the pods.
configMapGenerator:
  - name: mostpoints
    files:
      - settings.toml
