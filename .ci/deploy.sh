# Checks deploy/ without a cluster or an image. tests/deploy runs what it describes.

hadolint deploy/Dockerfile
check-jsonschema --builtin-schema vendor.compose-spec deploy/compose.yaml

rendered=$(mktemp --directory)
trap 'rm -r "$rendered"' EXIT
for name in base postgres; do
    KUBECONFIG=tests/deploy/no-cluster.yaml \
        kubectl kustomize "deploy/kubernetes/$name" >"$rendered/$name.yaml"
done
kubernetes-validate --strict "$rendered"/*.yaml

promtool check rules --lint-fatal deploy/prometheus/rules.yaml
promtool test rules deploy/prometheus/rules.test.yaml
