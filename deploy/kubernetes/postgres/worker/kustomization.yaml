apiVersion: kustomize.config.k8s.io/v1beta1
kind: Kustomization
nameSuffix: -worker
resources:
  - ../../base
  - autoscaler.yaml
components:
  - ../database
labels:
  - pairs:
      app.kubernetes.io/component: worker
    includeSelectors: true
patches:
  - path: deployment.yaml
  - patch: |
      $patch: delete
      apiVersion: v1
      kind: Service
      metadata:
        name: mostpoints
